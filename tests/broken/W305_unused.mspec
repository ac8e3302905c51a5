param care: USD = 1
param drug: BRL = 2
fn whole(extra) = care + drug + extra
indicator cost = care
