//go:build clp

// CLP's C interface cannot stop a solve, so this much of the binding is C++.
#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>

namespace {
struct Canceller : ClpEventHandler {
  const int *flag;
  explicit Canceller(const int *flag) : flag(flag) {}
  int event(Event which) override { return which == endOfIteration && __atomic_load_n(flag, __ATOMIC_RELAXED) ? 0 : -1; }
  ClpEventHandler *clone() const override { return new Canceller(*this); }
};
}  // namespace

// A Clp_Simplex begins with a pointer to its ClpSimplex.
extern "C" void headroom_stop_when(void *model, const int *flag) {
  Canceller canceller(flag);
  (*static_cast<ClpSimplex **>(model))->passInEventHandler(&canceller);
}
