<?xml version="1.0" encoding="UTF-8"?>
<!-- A string quartet, for any score of four parts: ensemble compile samples/quartet.xml PARTS
     Each voice takes the part of its name, or else the next part in the score's order. -->
<ensemble xmlns="https://charlesames.net/ensemble">
  <midi><enabled>true</enabled></midi>
  <!-- With no parts declared here, the staves and clefs are the source's. -->
  <musicXml><enabled>true</enabled></musicXml>
  <noteList>
    <enabled>true</enabled>
    <format>CSOUND</format>
    <instrument id="1" name="Arco" timbre="bowed">
      <parameter id="4" name="Onset Amplitude"/>
      <parameter id="5" name="Release Amplitude"/>
      <parameter id="6" name="Onset Frequency"/>
      <parameter id="7" name="Release Frequency"/>
      <parameter id="8" name="Accent"/>
      <parameter id="9" name="Pan"/>
    </instrument>
    <instrument id="2" name="Pizz" timbre="plucked">
      <parameter id="4" name="Amplitude"/>
      <parameter id="5" name="Frequency"/>
      <parameter id="6" name="Accent"/>
      <parameter id="7" name="Pan"/>
    </instrument>
  </noteList>

  <choir name="Strings">
    <voice id="1" name="Violin I"><midi><channel>1</channel></midi></voice>
    <voice id="2" name="Violin II"><midi><channel>2</channel></midi></voice>
    <voice id="3" name="Viola"><midi><channel>3</channel></midi></voice>
    <voice id="4" name="Violoncello"><midi><channel>4</channel></midi></voice>
    <!-- Each voice's own dynamics fill Velocity, and Expression lets a held note follow them. -->
    <contour mode="LINEAR" id="1" index="1" name="Velocity">
      <default>90</default>
      <minValue>0</minValue><maxValue>128</maxValue><maxExclusive>true</maxExclusive>
      <minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue>
    </contour>
    <midi>
      <control type="Velocity"><contour>Velocity</contour></control>
      <control type="Expression"><contour>Velocity</contour></control>
    </midi>
  </choir>

  <instrument id="1" name="Violin I">
    <voice default="true">Violin I</voice>
    <midi><program>41</program><volume>90</volume><pan>-50</pan></midi>
    <noteList><noteListInstrument>Arco</noteListInstrument></noteList>
  </instrument>
  <instrument id="2" name="Violin I Pizz" technique="pizzicato">
    <voice default="false">Violin I</voice>
    <midi><program>46</program><volume>90</volume><pan>-50</pan></midi>
    <noteList><noteListInstrument>Pizz</noteListInstrument></noteList>
  </instrument>
  <instrument id="3" name="Violin II">
    <voice default="true">Violin II</voice>
    <midi><program>41</program><volume>90</volume><pan>-17</pan></midi>
    <noteList><noteListInstrument>Arco</noteListInstrument></noteList>
  </instrument>
  <instrument id="4" name="Violin II Pizz" technique="pizzicato">
    <voice default="false">Violin II</voice>
    <midi><program>46</program><volume>90</volume><pan>-17</pan></midi>
    <noteList><noteListInstrument>Pizz</noteListInstrument></noteList>
  </instrument>
  <instrument id="5" name="Viola">
    <voice default="true">Viola</voice>
    <midi><program>42</program><volume>90</volume><pan>17</pan></midi>
    <noteList><noteListInstrument>Arco</noteListInstrument></noteList>
  </instrument>
  <instrument id="6" name="Viola Pizz" technique="pizzicato">
    <voice default="false">Viola</voice>
    <midi><program>46</program><volume>90</volume><pan>17</pan></midi>
    <noteList><noteListInstrument>Pizz</noteListInstrument></noteList>
  </instrument>
  <instrument id="7" name="Violoncello">
    <voice default="true">Violoncello</voice>
    <midi><program>43</program><volume>90</volume><pan>50</pan></midi>
    <noteList><noteListInstrument>Arco</noteListInstrument></noteList>
  </instrument>
  <instrument id="8" name="Violoncello Pizz" technique="pizzicato">
    <voice default="false">Violoncello</voice>
    <midi><program>46</program><volume>90</volume><pan>50</pan></midi>
    <noteList><noteListInstrument>Pizz</noteListInstrument></noteList>
  </instrument>
</ensemble>
