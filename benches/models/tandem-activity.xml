<activity xmlns="urn:evtick:1" name="Tandem">
  <param name="jobs" value="1000000"/>
  <part name="source" src="source.scxml"><with name="jobs" value="jobs"/></part>
  <action name="server" count="10" time="rand.exponential(0.8)"/>
  <part name="sink" src="sink.scxml"/>
  <flow from="source.job" to="server[0]"/>
  <for var="i" from="1" below="10"><flow from="server[i - 1]" to="server[i]"/></for>
  <flow from="server[9]" to="sink.job"/>
</activity>
