"""Study files, designs, the runner, the result store and tuning."""
