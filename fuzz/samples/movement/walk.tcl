$node_(0) set X_ 1.5
$node_(0) set Y_ 2
$node_(1) set X_ 30
$node_(1) set Y_ 0
$node_(1) set Z_ 1
$god_ set-dist 0 1 1
$ns_ at 2 "$node_(0) setdest 50 60 1.5"
$ns_ at 9.5 "$node_(0) setdest 0 0 20"
$ns_ at 20 "$node_(1) set X_ 5"
