<!-- An illness spreads along the contacts in a table, which benches/run writes. Time is in days. -->
<coupled xmlns="urn:evtick:1" name="Epidemic">
  <param name="people" value="50000"/>
  <param name="contacts" src="contacts.csv"/>
  <part name="person" src="person.scxml" count="people"><with name="isFirstCase" value="index % 100 === 0"/></part>
  <for var="contact" in="contacts"><connect from="person[contact.from].cough" to="person[contact.to].exposure"/></for>
</coupled>
