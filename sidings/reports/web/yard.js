// The yard at the player's moment.
{
  const picture = new YardPicture(byId("yard"));
  addLegend(byId("picture"), data.charts[0].legend);
  player.addView((moment) => picture.show(data.charts[0], moment));
}
