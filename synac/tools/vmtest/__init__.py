"""`synac vmtest`: small programs that say what is wrong with a VM."""
