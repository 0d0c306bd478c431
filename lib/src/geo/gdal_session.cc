#include "geo/gdal_session.h"

#include "geo/gdal_settings.h"

#include <cpl_conv.h>
#include <cpl_http.h>
#include <fmt/format.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <mutex>

namespace skerry::geo {
namespace {

constexpr const char* only_remote_file = "CPL_VSIL_CURL_ALLOWED_FILENAME";

thread_local int open_sessions = 0;

CPLHTTPResult* refuse_fetch(const char* /*url*/, CSLConstList /*options*/,
                            GDALProgressFunc /*progress*/, void* /*progress_data*/,
                            CPLHTTPFetchWriteFunc /*write*/, void* /*write_data*/, void* /*data*/) {
  auto* const result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
  result->nStatus = 1;
  result->pszErrBuf = CPLStrdup("Skerry reads local files only");
  return result;
}

void keep_first_failure(CPLErr level, CPLErrorNum /*number*/, const char* message) {
  auto& failure = *static_cast<std::string*>(CPLGetErrorHandlerUserData());
  if (level >= CE_Failure && failure.empty()) failure = message;
}

}  // namespace

GdalSession::GdalSession() {
  static std::once_flag started;
  CPLPushErrorHandlerEx(keep_first_failure, &failure_);
  if (open_sessions == 0) {
    hide_foreign_settings();
    CPLSetThreadLocalConfigOption(only_remote_file, "none");
  }
  ++open_sessions;
  std::call_once(started, [] {
    GDALAllRegister();
    OSRSetPROJEnableNetwork(FALSE);
  });
  clear();
  CPLHTTPPushFetchCallback(refuse_fetch, nullptr);
}

GdalSession::~GdalSession() {
  if (--open_sessions == 0) show_foreign_settings();
  CPLHTTPPopFetchCallback();
  CPLPopErrorHandler();
}

MemoryFile::MemoryFile(std::string bytes, const std::string& name)
    : bytes_(std::move(bytes)), name_(fmt::format("/vsimem/skerry-{}/{}", fmt::ptr(this), name)) {
  if (bytes_.empty()) return;
  VSIFCloseL(VSIFileFromMemBuffer(name_.c_str(), reinterpret_cast<GByte*>(bytes_.data()),
                                  bytes_.size(), FALSE));
}

MemoryFile::~MemoryFile() {
  VSIUnlink(name_.c_str());
  VSIUnlink((name_ + ".aux.xml").c_str());
  VSIRmdir(name_.substr(0, name_.rfind('/')).c_str());
}

std::string MemoryFile::content(const std::string& suffix) const {
  vsi_l_offset size = 0;
  const GByte* const data = VSIGetMemFileBuffer((name_ + suffix).c_str(), &size, FALSE);
  return {reinterpret_cast<const char*>(data), static_cast<std::size_t>(size)};
}

}  // namespace skerry::geo
