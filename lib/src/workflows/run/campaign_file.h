// campaign.json: what a scenario's controls and fences do, where and when. See docs/campaigns.md.
#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

std::string campaign_file(const setup::CompiledScenario& compiled);

}  // namespace skerry::workflows
