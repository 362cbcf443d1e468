<!-- The simple processor: it works on one job at a time, and a job that finds it busy is lost. -->
<atomic xmlns="urn:evtick:1" name="Processor">
  <param name="processing_time" type="real" value="10"/>
  <in name="in"/>
  <out name="out"/>

  <var name="phase" value="'passive'"/>
  <var name="sigma" value="Infinity"/>
  <var name="job"/>

  <!-- No case takes a job while it is busy, so such a job leaves the deadline alone. -->
  <external>
    <case when="phase == 'passive'">
      <next var="phase" value="'busy'"/>
      <next var="sigma" value="processing_time"/>
      <next var="job" value="value"/>
    </case>
  </external>

  <internal>
    <case>
      <next var="phase" value="'passive'"/>
      <next var="sigma" value="Infinity"/>
    </case>
  </internal>

  <output>
    <case><emit port="out" value="job"/></case>
  </output>
</atomic>
