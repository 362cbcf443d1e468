  <state id="serving">
    <transition event="job">
      <send event="end" delayexpr="TIME"><content expr="_event.data"/></send>
    </transition>
    <transition event="end">
      <script>served++</script>
      <ev:emit port="done" value="_event.data"/>
    </transition>
  </state>
