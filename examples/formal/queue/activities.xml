<!-- The processor with a queue, with an activity for each function. -->
<atomic xmlns="urn:evtick:1" name="QueueProcessor">
  <param name="processing_time" type="real" value="10"/>
  <in name="in"/>
  <out name="out"/>

  <var name="phase" value="'passive'"/>
  <var name="sigma" value="Infinity"/>
  <var name="queue" type="list" value="[]"/>

  <external>
    <activity>
      <set-sigma value="sigma - e"/>
      <expansion port="in">
        <read-value-on-port name="read" as="job"/>
        <set-state name="store" var="queue" value="queue.concat([job])"/>
        <read-state name="look" var="phase" as="current"/>
        <decision name="idle"/>
        <call name="start" activity="serve"/>
        <flow-final name="wait"/>

        <flow from="read" to="store"/>
        <flow from="store" to="look"/>
        <flow from="look" to="idle"/>
        <flow from="idle" to="start" when="current == 'passive'"/>
        <flow from="idle" to="wait" when="else"/>
      </expansion>
    </activity>
  </external>

  <internal>
    <activity>
      <set-state name="remove" var="queue" value="queue.slice(1)"/>
      <decision name="more"/>
      <call name="next" activity="serve"/>
      <call name="rest" activity="rest"/>

      <flow from="remove" to="more"/>
      <flow from="more" to="next" when="queue.length > 0"/>
      <flow from="more" to="rest" when="else"/>
    </activity>
  </internal>

  <output>
    <activity>
      <make-content port="out" value="queue[0]"/>
    </activity>
  </output>

  <activity name="serve">
    <set-state var="phase" value="'busy'"/>
    <set-sigma value="processing_time"/>
  </activity>

  <activity name="rest">
    <set-state var="phase" value="'passive'"/>
    <set-sigma value="Infinity"/>
  </activity>
</atomic>
