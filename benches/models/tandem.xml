<coupled xmlns="urn:evtick:1" name="Tandem">
  <param name="jobs" value="1000000"/>
  <param name="stages" value="10"/>
  <param name="formal" value="false"/>
  <part name="source" src="source.scxml"><with name="jobs" value="jobs"/></part>
  <if cond="!formal"><part name="server" src="server.scxml" count="stages"/></if>
  <if cond="formal"><part name="server" src="server.xml" count="stages"/></if>
  <part name="sink" src="sink.scxml"/>
  <connect from="source.job" to="server[0].job"/>
  <for var="i" from="1" below="stages"><connect from="server[i - 1].done" to="server[i].job"/></for>
  <connect from="server[stages - 1].done" to="sink.job"/>
</coupled>
