#include "processes/control/prices.h"

namespace skerry::processes {
namespace {

struct PriceKeys {
  const char* money;
  const char* person_days;
  const char* subject;
};

/// [Item]
constexpr std::array<PriceKeys, Item::count> price_keys = {{
    {"Fixed cost", "Fixed person-days", "of beginning the control, as a lump sum at `From`"},
    {"Cost", "Person-days per animal", "of each animal that is removed"},
    {"Cost per year", "Person-days per year", "of each year from `From` until the control stops"},
    {"Cost per night", "Person-days per night", "of one trap for one night"},
    {"Cost per check", "Person-days per check", "of checking one trap once"},
    {"Cost per hectare", "Person-days per hectare",
     "of each hectare of the `Zones`, or of the `Tracks` times their `Swath`. Each repeat of a "
     "`Fraction` pays it again"},
    {"Cost per km", "Person-days per km",
     "of each kilometre of the `Tracks`. Each repeat of a `Fraction`, and each round of checks, "
     "pays it again"},
}};

/// Returns why the control has nothing of this item to pay for, or null if it has.
const char* objection_to(std::size_t item, const Control& control, DomainKind domain) {
  if (item == Item::night && control.kind != Control::Kind::traps)
    return "this is for traps. Give their Sites or their Spacing, or remove it.";
  if (item == Item::check && control.check_interval == 0)
    return "nothing is checked. Add a line such as `set Checked every = 3 days`, or remove this.";
  if (item == Item::kilometre && !control.tracks)
    return "this is for the length of Tracks. Give them, or remove it.";
  if (item == Item::hectare && (domain == DomainKind::point || domain == DomainKind::interval))
    return "only a map with two dimensions has hectares. Give a Fixed cost instead.";
  if (item == Item::hectare && control.kind == Control::Kind::traps &&
      (control.spacing == 0 || control.tracks || control.response))
    return "these traps cover no area. Give a cost for each night or check instead.";
  if (item == Item::animal && !control.removes)
    return "this control removes no animals. Give another kind of cost.";
  return nullptr;
}

}  // namespace

std::vector<Key> with_keys_of_prices(std::vector<Key> keys) {
  for (const PriceKeys& item : price_keys)
    keys.push_back({item.money, fmt::format("The cost {}.", item.subject), "0"});
  for (const PriceKeys& item : price_keys)
    keys.push_back({item.person_days, fmt::format("As `{}`, in person-days.", item.money), "0"});
  return keys;
}

void read_prices(const SectionReader& section, const NewEvent<Control>& control,
                 SectionSpecies species, DomainKind domain) {
  const auto read = [&](std::size_t item, const char* key, PerItem Control::*prices) {
    if (const char* const objection = objection_to(item, *control, domain))
      return section.forbid(key, objection);
    const bool is_usual = prices == &Control::money &&
                          (item == Item::animal || item == Item::year || item == Item::night);
    const Setting text = section.optional(key, is_usual ? "0" : "");
    if (text.value.empty() || (species.position > 0 && item != Item::animal)) return;
    control.assign(
        item == Item::animal ? species.own(text) : text, Range::non_negative,
        [item, prices, place = text.place](Control& event, double price) {
          (event.*prices)[item] = price;
          if (item == Item::year && event.is_single_fraction() && price > 0)
            refuse(place, "a single Fraction takes no time. Give a Fixed cost instead.");
        },
        Derivative::by_adjoint);
  };
  for (std::size_t item = 0; item < Item::count; ++item) {
    read(item, price_keys.at(item).money, &Control::money);
    read(item, price_keys.at(item).person_days, &Control::person_days);
  }
}

}  // namespace skerry::processes
