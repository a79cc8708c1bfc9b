"""User studies: how well do people understand a flowchart, an eligibility score and a tree?"""
