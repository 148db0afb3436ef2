"""The analyses of Burg and Ausubel, which need only confirmed cases by week."""
