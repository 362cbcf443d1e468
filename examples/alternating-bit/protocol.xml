<!-- The alternating bit protocol delivers every message once and in order, although both links lose frames. -->
<coupled xmlns="urn:evtick:1" name="AlternatingBit">
  <param name="messages" value="5"/>
  <param name="loss" value="0.3"/>
  <out name="delivered"/>

  <part name="sender" src="sender.scxml"><with name="messages" value="messages"/></part>
  <part name="forward" src="link.scxml"><with name="loss" value="loss"/></part>
  <part name="receiver" src="receiver.scxml"/>
  <part name="back" src="link.scxml"><with name="loss" value="loss"/></part>

  <connect from="sender.frame" to="forward.in"/>
  <connect from="forward.out" to="receiver.frame"/>
  <connect from="receiver.ack" to="back.in"/>
  <connect from="back.out" to="sender.ack"/>
  <connect from="receiver.delivered" to="delivered"/>
</coupled>
