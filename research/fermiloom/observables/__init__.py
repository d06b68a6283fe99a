"""Named observables, and measuring several of them on a state or on shots."""
