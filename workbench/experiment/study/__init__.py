"""What a study says: its keys, designs and instances, resolved into a plan."""
