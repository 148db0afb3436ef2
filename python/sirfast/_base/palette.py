"""The colours of every picture: Okabe and Ito's, which colour-blind readers can tell apart."""

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
GREY = "#8A8F98"
INK = "#1F2328"

CYCLE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
# Below 1, at 1 and above 1.
DIVERGING = ("#053061", BLUE, "#F4F1EA", VERMILION, "#662506")
# Behind a low, medium, high and very high week of a season.
INTENSITY = ("#FFF8E1", "#FDE7B0", "#F9CBA0", "#F2A893")
