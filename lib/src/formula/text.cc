#include "formula/text.h"

#include <fmt/format.h>

#include <map>

namespace skerry::formula {
namespace {

/// Operands that bind less tightly than their operator go in brackets.
enum Precedence { of_a_choice, of_a_comparison, of_a_sum, of_a_product, of_a_power, of_a_call };

struct Infix {
  const char* sign;
  Precedence precedence;
};

std::string written(Expression e, int least, int& nodes_left) {
  static const std::map<Op, Infix> infixes = {{Op::add, {" + ", of_a_sum}},
                                              {Op::subtract, {" - ", of_a_sum}},
                                              {Op::multiply, {"*", of_a_product}},
                                              {Op::guarded_multiply, {"*", of_a_product}},
                                              {Op::divide, {"/", of_a_product}},
                                              {Op::guarded_divide, {"/", of_a_product}},
                                              {Op::power, {"^", of_a_power}},
                                              {Op::less, {" < ", of_a_comparison}},
                                              {Op::less_equal, {" <= ", of_a_comparison}},
                                              {Op::equal, {" == ", of_a_comparison}}};
  static const std::map<Op, const char*> functions = {
      {Op::abs, "abs"},   {Op::sqrt, "sqrt"},   {Op::exp, "exp"},     {Op::expm1, "expm1"},
      {Op::log, "log"},   {Op::log1p, "log1p"}, {Op::log2, "log2"},   {Op::log10, "log10"},
      {Op::sin, "sin"},   {Op::cos, "cos"},     {Op::tan, "tan"},     {Op::asin, "asin"},
      {Op::acos, "acos"}, {Op::atan, "atan"},   {Op::sinh, "sinh"},   {Op::cosh, "cosh"},
      {Op::tanh, "tanh"}, {Op::asinh, "asinh"}, {Op::acosh, "acosh"}, {Op::atanh, "atanh"},
      {Op::erfc, "erfc"}, {Op::floor, "floor"}, {Op::ceil, "ceil"},   {Op::lookup, "series"},
      {Op::min, "min"},   {Op::max, "max"},     {Op::atan2, "atan2"}, {Op::select, "if"},
      {Op::noise, "rand"}};
  if (--nodes_left < 0) return "...";
  const Node& node = e.node();
  const auto within = [&](int own, const std::string& text) {
    return own < least ? "(" + text + ")" : text;
  };
  if (node.op == Op::constant)
    return within(node.value < 0 ? of_a_sum : of_a_call, fmt::format("{:.6g}", node.value));
  if (node.op == Op::variable || node.op == Op::copy) return node.name;
  if (node.op == Op::negate)
    return within(of_a_sum, "-" + written(e.operand(0), of_a_product, nodes_left));
  if (const auto infix = infixes.find(node.op); infix != infixes.end()) {
    const auto [sign, own] = infix->second;
    const std::string left = written(e.operand(0), own == of_a_power ? of_a_call : own, nodes_left);
    return within(own, left + sign + written(e.operand(1), own + 1, nodes_left));
  }
  std::vector<std::string> arguments(operand_count(node.op));
  for (int k = 0; k < std::ssize(arguments); ++k)
    arguments[k] = written(e.operand(k), of_a_choice, nodes_left);
  return fmt::format("{}({})", functions.at(node.op), fmt::join(arguments, ", "));
}

}  // namespace

std::string to_text(Expression root) {
  int nodes_left = 200;
  return written(root, of_a_choice, nodes_left);
}

}  // namespace skerry::formula
