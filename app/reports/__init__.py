"""What a job hands to the customer and the assessor."""
