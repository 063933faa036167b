# Every pack of one pool. Swap hardware publishes it on each change, and once a second at least.
PackState[] packs
