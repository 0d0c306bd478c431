// The steps that all vector readers share: selecting, checking and clipping features.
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

/// Collects the features of one layer. It chooses the coordinate system, checks each feature, and
/// clips it to the request's window.
class LayerBuilder {
 public:
  /// `head` is the layer without its features. `extent` is the bounding box of all the features,
  /// and is needed only if `head` has no coordinate system.
  LayerBuilder(Layer head, const std::optional<Box>& extent, const LayerRequest& request,
               const Notify& notify);

  /// As WindowClipper::filter; nothing if the whole file is wanted.
  [[nodiscard]] std::optional<Box> filter(const Box& extent) const;
  void add(Feature feature);
  [[nodiscard]] Layer finish();

 private:
  const LayerRequest& request_;
  const Notify& notify_;
  Layer layer_;
  std::optional<WindowClipper> cutter_;
  std::size_t vertices_ = 0;
};

/// Passes a layer that is already in memory through a LayerBuilder.
Layer built(Layer raw, const LayerRequest& request, const Notify& notify);

/// Sets the coordinate system of `head` by the request's CrsRule. Refuses if none can be inferred.
void settle_crs(Layer& head, const Box& extent, const LayerRequest& request, const Notify& notify);

void add_geometry(const OGRGeometry& geometry, Feature& feature);

/// For single-layer formats: refuses any layer name other than "all" or the file's own name.
void require_only_layer(const LayerRequest& request);

}  // namespace skerry::geo
