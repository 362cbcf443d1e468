/* Two-phase commit, as in examples/two-phase-commit. Sets of managers are bit masks, so MANAGERS is at most 8. */

#define COLLECTING 0
#define COMMITTED 1
#define ABORTED 2
#define ALL ((1 << MANAGERS) - 1)
#define BIT(i) (1 << i)
#define IS_WORKING(i) (i < MANAGERS && !((voted | committed | aborted) & BIT(i)))
#define CHECK assert(!committed || !aborted)

byte coordinator, ready, voted, committed, aborted;

#define MANAGER(i) \
  :: d_step { IS_WORKING(i) -> voted = voted | BIT(i) } \
  :: d_step { IS_WORKING(i) -> aborted = aborted | BIT(i); CHECK } \
  :: d_step { coordinator == COLLECTING && (voted & BIT(i)) -> ready = ready | BIT(i) } \
  :: d_step { i < MANAGERS && coordinator == COMMITTED -> committed = committed | BIT(i); CHECK } \
  :: d_step { i < MANAGERS && coordinator == ABORTED -> aborted = aborted | BIT(i); CHECK }

active proctype scheduler() {
  do
  :: d_step { coordinator == COLLECTING && ready == ALL -> coordinator = COMMITTED }
  :: d_step { coordinator == COLLECTING -> coordinator = ABORTED }
  MANAGER(0) MANAGER(1) MANAGER(2) MANAGER(3) MANAGER(4) MANAGER(5) MANAGER(6) MANAGER(7)
  od
}
