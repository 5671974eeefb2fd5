// The method `auto`.
#include "methods/method.hpp"

namespace poslp::detail {

extern const Method kPdhg;

extern const Method kAuto{"auto", false,
                          [](const PureModel& model, Run& run) { kPdhg.pure(model, run); },
                          [](const MixedModel& model, Run& run) { kPdhg.mixed(model, run); },
                          [](const GeneralModel& model, Run& run) { kPdhg.general(model, run); }};

}  // namespace poslp::detail
