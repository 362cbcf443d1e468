<!-- Orders visit machines along their product's route. Machines break down, and share a mechanic. Time is in minutes. -->
<coupled xmlns="urn:evtick:1" name="Shop">
  <part name="sales" src="sales.scxml"/>
  <part name="machine" src="machine.scxml" count="6"/>
  <part name="mechanic" src="mechanic.scxml"/>
  <part name="shipping" src="shipping.scxml"/>

  <connect from="sales.order" to="machine[message.steps[0].machine].order"/>
  <connect from="machine.passed" to="machine[message.steps[0].machine].order" when="message.steps.length > 0"/>
  <connect from="machine.passed" to="shipping.order" when="message.steps.length === 0"/>
  <connect from="machine.broken" to="mechanic.call" value="{machine: sender, since: sim.now}"/>
  <connect from="mechanic.mended" to="machine[message].mended"/>
</coupled>
