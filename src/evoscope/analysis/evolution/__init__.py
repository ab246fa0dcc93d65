"""What a population did, generation by generation (Gajdoš, Krömer and Zelinka 2015)."""
