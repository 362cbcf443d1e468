<!-- The processor with a queue, as cases. The job in service is the head of the queue. -->
<atomic xmlns="urn:evtick:1" name="QueueProcessor">
  <param name="processing_time" type="real" value="10"/>
  <in name="in"/>
  <out name="out"/>

  <var name="phase" value="'passive'"/>
  <var name="sigma" value="Infinity"/>
  <var name="queue" type="list" value="[]"/>

  <external>
    <case when="phase == 'passive'">
      <next var="phase" value="'busy'"/>
      <next var="sigma" value="processing_time"/>
      <next var="queue" value="[value]"/>
    </case>
    <case>
      <next var="sigma" value="sigma - e"/>
      <next var="queue" value="queue.concat([value])"/>
    </case>
  </external>

  <internal>
    <case when="queue.length > 1">
      <next var="sigma" value="processing_time"/>
      <next var="queue" value="queue.slice(1)"/>
    </case>
    <case>
      <next var="phase" value="'passive'"/>
      <next var="sigma" value="Infinity"/>
      <next var="queue" value="[]"/>
    </case>
  </internal>

  <output>
    <case><emit port="out" value="queue[0]"/></case>
  </output>
</atomic>
