<!-- A switch shares packets between two processors. A message on `flip` sends the later ones the other way. -->
<coupled xmlns="urn:evtick:1" name="NetworkSwitch">
  <param name="delay" value="1"/>
  <in name="packet"/>
  <in name="flip"/>
  <out name="upper"/>
  <out name="lower"/>

  <part name="switch">
    <with name="delay" value="delay"/>
    <atomic name="Switch">
      <param name="delay" type="real" value="1"/>
      <in name="packet"/>
      <in name="flip"/>
      <out name="out1"/>
      <out name="out2"/>
      <var name="phase" value="'passive'"/>
      <var name="sigma" value="Infinity"/>
      <var name="crossed" type="boolean" value="false"/>
      <var name="held" type="list" value="[]"/>

      <!-- The flips of a bag come before its packets, so the order within the bag does not matter. -->
      <external>
        <activity>
          <set-sigma value="sigma - e"/>
          <expansion port="flip"><set-state var="crossed" value="!crossed"/></expansion>
          <expansion port="packet">
            <set-state name="hold" var="held" value="held.concat([{packet: value, crossed: crossed}])"/>
            <decision name="idle"/>
            <call name="start" activity="forward"/>
            <flow-final name="wait"/>
            <flow from="hold" to="idle"/>
            <flow from="idle" to="start" when="phase == 'passive'"/>
            <flow from="idle" to="wait" when="else"/>
          </expansion>
        </activity>
      </external>

      <output>
        <activity>
          <decision name="way"/>
          <make-content name="straight" port="out1" value="held[0].packet"/>
          <make-content name="across" port="out2" value="held[0].packet"/>
          <flow from="way" to="across" when="held[0].crossed"/>
          <flow from="way" to="straight" when="else"/>
        </activity>
      </output>

      <internal>
        <activity>
          <set-state var="held" value="held.slice(1)"/>
          <call activity="forward"/>
        </activity>
      </internal>

      <activity name="forward">
        <set-state var="phase" value="held.length > 0 ? 'busy' : 'passive'"/>
        <set-sigma value="held.length > 0 ? delay : Infinity"/>
      </activity>
    </atomic>
  </part>
  <part name="processor" src="queue/activities.xml" count="2"/>

  <connect from="packet" to="switch.packet"/>
  <connect from="flip" to="switch.flip"/>
  <connect from="switch.out1" to="processor[0].in"/>
  <connect from="switch.out2" to="processor[1].in"/>
  <connect from="processor[0].out" to="upper"/>
  <connect from="processor[1].out" to="lower"/>
</coupled>
