<!-- Bounded retransmission with an alternating bit, over channels that lose packets and take from 1 to 2 seconds. -->
<coupled xmlns="urn:evtick:1" name="Retransmission">
  <param name="timeout" value="4.5"/>
  <param name="tries" value="3"/>
  <in name="message"/>
  <out name="delivered"/>
  <out name="result"/>
  <part name="sender" src="sender.scxml"><with name="timeout" value="timeout"/><with name="tries" value="tries"/></part>
  <part name="receiver" src="receiver.scxml"/>
  <part name="forth" src="lib:lossy-channel"><with name="jitter" value="1"/></part>
  <part name="back" src="lib:lossy-channel"><with name="jitter" value="1"/></part>
  <connect from="message" to="sender.message"/>
  <connect from="sender.packet" to="forth.in"/>
  <connect from="forth.out" to="receiver.packet"/>
  <connect from="receiver.ack" to="back.in"/>
  <connect from="back.out" to="sender.ack"/>
  <connect from="receiver.delivered" to="delivered"/>
  <connect from="sender.result" to="result"/>
</coupled>
