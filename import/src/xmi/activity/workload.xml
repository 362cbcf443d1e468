  <state id="running">
    <onentry>FIRST<ev:level name="jobs" value="0"/></onentry>
    <transition event="arrival">
      <ev:emit port="job" value="{id: ++arrived, since: sim.now}"/>
      <ev:level name="jobs" value="arrived - completed"/>OPEN
    </transition>
    <transition event="done" cond="_event.data?.since !== undefined">
      <script>completed++</script>
      <ev:observe name="response" value="sim.now - _event.data.since"/>
      <ev:level name="jobs" value="arrived - completed"/>CLOSED
    </transition>
  </state>
