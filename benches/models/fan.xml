<!-- One source that reaches `fan` sinks, at the bottom of `depth` coupled models. -->
<coupled xmlns="urn:evtick:1" name="Fan">
  <param name="jobs" value="1000"/>
  <param name="fan" value="1"/>
  <param name="depth" value="0"/>
  <in name="job"/>
  <if cond="jobs > 0">
    <part name="source" src="source.scxml"><with name="jobs" value="jobs"/></part>
    <connect from="source.job" to="below.job"/>
  </if>
  <if cond="depth == 0"><part name="below" src="sink.scxml" count="fan"/></if>
  <if cond="depth > 0">
    <part name="below" src="fan.xml">
      <with name="jobs" value="0"/>
      <with name="fan" value="fan"/>
      <with name="depth" value="depth - 1"/>
    </part>
  </if>
  <connect from="job" to="below.job"/>
</coupled>
