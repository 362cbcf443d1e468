<atomic xmlns="urn:evtick:1" name="Server">
  <param name="mean" value="0.8"/>
  <in name="job"/>
  <out name="done"/>
  <var name="sigma" value="Infinity"/>
  <var name="jobs" value="[]"/>
  <external>
    <case>
      <next var="sigma" value="jobs.length == 0 ? rand.exponential(mean) : sigma - e"/>
      <next var="jobs" value="jobs.concat([value])"/>
    </case>
  </external>
  <internal>
    <case>
      <next var="sigma" value="jobs.length == 1 ? Infinity : rand.exponential(mean)"/>
      <next var="jobs" value="jobs.slice(1)"/>
    </case>
  </internal>
  <output><case><emit port="done" value="jobs[0]"/></case></output>
</atomic>
