<atomic xmlns="urn:evtick:1" name="Server">
  <param name="mean" type="real" value="0.8"/>
  <type name="Phase" values="['idle', 'serving']"/>
  <in name="job"/>
  <out name="done"/>
  <var name="phase" type="Phase" value="'idle'"/>
  <var name="sigma" type="real" value="Infinity"/>
  <var name="jobs" type="list" value="[]"/>
  <external>
    <case when="phase == 'idle'">
      <next var="phase" value="'serving'"/>
      <next var="sigma" value="rand.exponential(mean)"/>
      <next var="jobs" value="[value]"/>
    </case>
    <case><next var="sigma" value="sigma - e"/> <next var="jobs" value="[...jobs, value]"/></case>
  </external>
  <internal>
    <case when="jobs.length > 1">
      <next var="sigma" value="rand.exponential(mean)"/>
      <next var="jobs" value="jobs.slice(1)"/>
    </case>
    <case>
      <next var="phase" value="'idle'"/>
      <next var="sigma" value="Infinity"/>
      <next var="jobs" value="[]"/>
    </case>
  </internal>
  <output><case><emit port="done" value="jobs[0]"/></case></output>
  <advance><case value="sigma"/></advance>
</atomic>
