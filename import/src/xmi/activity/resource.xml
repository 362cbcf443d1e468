  <state id="open">
    <onentry><raise event="measure"/></onentry>
    <transition event="TAKES">
      <script>waiting.push({port: _event.name, job: _event.data, since: sim.now})</script>
      <raise event="measure"/>
    </transition>
    <transition event="GIVES">
      <script>if (holders.includes(_event.data?.id)) holders.splice(holders.indexOf(_event.data?.id), 1)</script>
      <send target="#_parent" eventexpr="_event.name"><content expr="_event.data"/></send>
      <raise event="measure"/>
    </transition>
    <transition cond="waiting.length > 0 &amp;&amp; SIZE > holders.length">
      <script>granted = waiting.shift(); holders.push(granted.job?.id)</script>
      <ev:observe name="wait" value="sim.now - granted.since"/>
      <send target="#_parent" eventexpr="granted.port"><content expr="granted.job"/></send>
    </transition>
    <transition event="measure">
      <ev:level name="utilisation" value="holders.length / SIZE"/>
      <ev:level name="queue" value="waiting.length"/>
    </transition>
  </state>
