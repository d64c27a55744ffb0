"""The asv suite. Comparisons with other libraries are in ``peers/``, which asv passes over."""
