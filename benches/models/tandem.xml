<coupled xmlns="urn:evtick:1" name="Tandem">
  <param name="jobs" value="1000000"/>
  <param name="stages" value="10"/>
  <param name="style" value="'sleep'"/>
  <part name="source" src="source.scxml"><with name="jobs" value="jobs"/></part>
  <if cond="style == 'sleep'"><part name="server" src="server.scxml" count="stages"/></if>
  <if cond="style == 'after'"><part name="server" src="server-after.scxml" count="stages"/></if>
  <if cond="style == 'library'">
    <part name="server" src="lib:processor" count="stages">
      <with name="time" value="0.8"/> <with name="poisson" value="true"/>
    </part>
  </if>
  <part name="sink" src="sink.scxml"/>
  <connect from="source.job" to="server[0].job"/>
  <for var="i" from="1" below="stages"><connect from="server[i - 1].done" to="server[i].job"/></for>
  <connect from="server[stages - 1].done" to="sink.job"/>
</coupled>
