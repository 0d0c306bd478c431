// Includes the whole public interface except skerry/deal_ii/space.h. docs/library.md is the guide.
#pragma once

#include <skerry/model/manual.h>
#include <skerry/model/model.h>
#include <skerry/model/process.h>
#include <skerry/output/frames.h>
#include <skerry/report/report.h>
#include <skerry/study/analyse.h>
#include <skerry/study/fit.h>
#include <skerry/study/meshing.h>
#include <skerry/study/optimise.h>
#include <skerry/study/parallel.h>
#include <skerry/study/scenario.h>
#include <skerry/study/simulation.h>
#include <skerry/study/study.h>
#include <skerry/study/sweep.h>
#include <skerry/study/verify.h>
#include <skerry/support/diagnostic.h>
#include <skerry/support/error.h>
#include <skerry/support/input.h>
#include <skerry/support/version.h>
