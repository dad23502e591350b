"""What the topologies are made of: passages, films, fins, tubes, and the outputs of a solved core."""
