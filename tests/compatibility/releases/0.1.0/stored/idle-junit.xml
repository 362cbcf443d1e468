<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="evtick" tests="2" failures="1" errors="0" skipped="0">
  <testsuite name="idle.toml" tests="2" failures="1" errors="0" skipped="0">
    <testcase classname="idle.toml" name="the model runs without an error"/>
    <testcase classname="idle.toml" name="always: oven.loaves == 0">
      <failure message="idle.toml:6:1: it is false at time 6.720985603">idle.toml:6:1: it is false at time 6.720985603
  oven.loaves = 1
the last transitions:
            0  oven  init      → empty
            4  oven  external  → baking, on dough {id: 1, born: 4}
  6.720985603  oven  internal  → empty
repeat it with: evtick run idle.toml --seed 0</failure>
    </testcase>
  </testsuite>
</testsuites>
