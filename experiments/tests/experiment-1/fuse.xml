<atomic xmlns="urn:evtick:1" name="Fuse">
  <param name="length" value="1"/>
  <var name="sigma" value="rand.exponential(length)"/>
  <internal><case><next var="sigma" value="Infinity"/></case></internal>
</atomic>
