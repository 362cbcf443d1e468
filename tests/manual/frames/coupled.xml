<!-- For all the parts and couplings of a model. -->
<coupled xmlns="urn:evtick:1" name="Frame">
  <param name="n" value="10"/>
  <?fragment?>
</coupled>
