<!-- Sends the numbers from `first` on, one every `period`, until it has sent `jobs` of them. -->
<atomic xmlns="urn:evtick:1" name="Generator">
  <param name="period" type="real" value="1"/>
  <param name="jobs" type="natural" value="4"/>
  <param name="first" type="integer" value="1"/>
  <out name="out" type="integer"/>
  <var name="sent" type="natural" value="0"/>

  <internal>
    <case><next var="sent" value="sent + 1"/></case>
  </internal>

  <output>
    <case><emit port="out" value="first + sent"/></case>
  </output>

  <advance>
    <case when="sent &lt; jobs" value="period"/>
    <case value="Infinity"/>
  </advance>
</atomic>
