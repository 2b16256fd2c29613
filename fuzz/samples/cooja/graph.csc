<simconf><simulation><radiomedium>a.DirectedGraphMedium
<edge><source>1</source><dest><radio>2</radio><ratio>0.8</ratio><signal>-70</signal><delay>0</delay></dest></edge>
<edge><src>Sky 2</src><dest>Sky 1</dest><ratio>1</ratio></edge></radiomedium>
<mote><interface_config>a.Position<x>0</x><y>0</y><z>0</z></interface_config><interface_config>a.MoteID<id>1</id></interface_config></mote>
<mote><interface_config>a.Position<x>30</x><y>0</y><z>0</z></interface_config><interface_config>a.MoteID<id>2</id></interface_config></mote>
</simulation></simconf>
