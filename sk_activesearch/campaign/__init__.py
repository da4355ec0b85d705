"""A live campaign, saved in one file."""

from sk_activesearch.campaign.campaign import Campaign
from sk_activesearch.campaign.store import CampaignFileError

__all__ = ["Campaign", "CampaignFileError"]
