"""What several topics of the survey share. No claim is made here."""
