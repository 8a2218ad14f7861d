"""Client for pipewave, a simulation service for gas waves in periodic pipes."""
