"""Reports and exports of a search or an evaluation."""
