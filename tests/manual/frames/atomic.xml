<!-- For the functions and types of an atomic. It gets mail from a generator. -->
<coupled xmlns="urn:evtick:1" name="Frame">
  <part name="source" src="lib:generator"/>
  <part name="processor">
    <atomic>
      <param name="processing_time" value="10"/>
      <in name="in"/>
      <var name="phase" value="'passive'"/>
      <var name="sigma" value="Infinity"/>
      <var name="queue" value="[]"/>
      <?fragment?>
    </atomic>
  </part>
  <connect from="source.job" to="processor.in"/>
</coupled>
