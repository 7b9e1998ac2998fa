"""Network MIDI: the packets and journal of RFC 6295, and Apple's sessions around them."""
