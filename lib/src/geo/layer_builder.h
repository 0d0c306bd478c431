// What the readers of all formats do alike.
#pragma once

#include "geo/window.h"

#include <set>

class OGRGeometry;

namespace skerry::geo {

/// The features that FIELD=VALUE asks for. VALUE may be a list with commas.
class Selection {
 public:
  explicit Selection(const Setting& text);

  /// Empty if all features are wanted.
  [[nodiscard]] const std::string& field() const { return field_; }
  [[nodiscard]] bool takes(const std::string& value);
  /// Refuses a value that no feature had.
  void require_found() const;

 private:
  Place place_;
  std::string field_;
  std::string whole_;
  Row items_;
  std::set<std::string> found_;
  std::set<std::string> seen_;
};

/// Gathers the features of one layer: checked, with a coordinate system, and cut to the request's
/// window.
class LayerBuilder {
 public:
  /// `head` has no features yet. `extent` is that of all of them; it is needed only if `head` has
  /// no system.
  LayerBuilder(Layer head, const std::optional<Box>& extent, const LayerRequest& request,
               const Notify& notify);

  /// As Cutter::filter; nothing if the whole file is wanted.
  [[nodiscard]] std::optional<Box> filter(const Box& extent) const;
  void add(Feature feature);
  [[nodiscard]] Layer finish();

 private:
  const LayerRequest& request_;
  const Notify& notify_;
  Layer layer_;
  std::optional<Cutter> cutter_;
  std::size_t vertices_ = 0;
};

/// For a layer that is all in memory already.
Layer built(Layer raw, const LayerRequest& request, const Notify& notify);

/// Gives `head` a system by the request's rule, or refuses.
void settle_crs(Layer& head, const Box& extent, const LayerRequest& request, const Notify& notify);

void add_geometry(const OGRGeometry& geometry, Feature& feature);

/// Refuses a name for the layer of a file that has only one, unless it is the file's own.
void require_only_layer(const LayerRequest& request);

}  // namespace skerry::geo
