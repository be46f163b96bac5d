def in_italian(user):
    user.language = "it"
    user.save()
    return user
