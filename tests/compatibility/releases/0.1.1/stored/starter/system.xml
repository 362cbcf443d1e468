<coupled xmlns="urn:evtick:1" name="System">
  <param name="time" value="1"/>
  <param name="poisson" value="false"/>
  <in name="crash"/>
  <out name="gave-up"/>

  <part name="client" src="client.scxml"/>
  <part name="server" src="server.scxml">
    <with name="time" value="time"/>
    <with name="poisson" value="poisson"/>
  </part>

  <connect from="client.request" to="server.request"/>
  <connect from="server.reply" to="client.reply"/>
  <connect from="crash" to="server.crash"/>
  <connect from="client.gave-up" to="gave-up"/>
</coupled>
