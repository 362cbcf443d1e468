<!-- The toggle chart, and a clock that sends it an event every second. -->
<coupled xmlns="urn:evtick:1" name="Toggling" wiring="by-name">
  <part name="clock">
    <scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0" datamodel="ecmascript" name="Clock">
      <ev:out name="toggle"/>
      <state id="ticking">
        <onentry><ev:sleep for="1"/></onentry>
        <transition event="evTick" target="ticking"><ev:emit port="toggle"/></transition>
      </state>
    </scxml>
  </part>
  <part name="chart" src="toggle.scxml"/>
</coupled>
