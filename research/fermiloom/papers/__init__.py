"""The papers' figures: a package for each paper, and what computes, stores and draws them."""
