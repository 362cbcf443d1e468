<!-- A pool that starts with no servers. They join as the queue grows, and leave when it is empty. -->
<coupled xmlns="urn:evtick:1" name="Pool">
  <in name="job"/>
  <out name="finished"/>
  <part name="manager" src="manager.scxml"/>
  <part name="server" src="server.scxml" count="0"/>

  <connect from="job" to="manager.job"/>
  <connect from="server.ready" to="manager.ready" value="sender"/>
  <connect from="manager.order" to="server[message.to].job" value="message.job"/>
  <connect from="manager.dismiss" to="server[message].dismiss"/>
  <connect from="server.finished" to="finished"/>
</coupled>
