<?xml version="1.0"?>
<simconf><simulation><randomseed>7</randomseed><motedelay_us>1</motedelay_us>
<radiomedium>a.UDGM<transmitting_range>50</transmitting_range><interference_range>90</interference_range><success_ratio_tx>1</success_ratio_tx><success_ratio_rx>0.9</success_ratio_rx></radiomedium>
<mote><interface_config>a.Position<x>0</x><y>0</y><z>0</z></interface_config><interface_config>a.MoteID<id>1</id></interface_config></mote>
<motetype>a.Sky<mote><interface_config>a.Position<pos x="30" y="1"/></interface_config><interface_config>a.MoteID<id>2</id></interface_config></mote></motetype>
</simulation><!-- c --><plugin>a.ScriptRunner<![CDATA[x]]></plugin></simconf>
